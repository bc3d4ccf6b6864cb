- id: powerspec-validate
  name: powerspec validate
  description: Find every error in the changed specs that needs no solving.
  entry: powerspec validate --only-specs
  language: python
  files: \.ya?ml$
  require_serial: true
- id: powerspec-check
  name: powerspec check
  description: Recompute the specs under a folder, and compare them with their locks.
  # A changed data file or lock can break a spec that is not itself in the commit, so the whole folder is checked.
  entry: powerspec check
  args: [.]
  language: python
  # pre-commit never matches a deleted file, so `files` counts only for those who turn `always_run` off.
  always_run: true
  files: (?i)\.(ya?ml|lock\.json|csv|tsv|txt|xlsx?|xlsm|ods|dta|sav|sas7bdat|xpt)$
  pass_filenames: false
