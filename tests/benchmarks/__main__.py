"""powerspec beside its peers, on the same work in one run: `python -m tests.benchmarks [NAME...]`.

Each benchmark first checks that the answers agree. A peer that is not installed is reported and passed over.
"""

import compileall
import sys

from tests.benchmarks import audit, files, grids, joint, peers, preview, release, root_finders, scale, stages, survival
from tests.benchmarks.timing import MissingPeer

BENCHMARKS = {
    function.__name__: function
    for function in (
        peers.t_sizes_against_r,
        peers.t_sizes_against_statsmodels,
        peers.closed_form_sizes,
        peers.kruskal_wallis,
        peers.simulated_t_test,
        peers.survival_with_looks,
        survival.piecewise_with_looks,
        survival.simulated_survival,
        peers.start_up,
        stages.bounds_against_rpact,
        stages.two_stage_search,
        joint.four_endpoints,
        joint.error_of_the_points,
        audit.audit_against_run,
        preview.preview_against_run,
        root_finders.against_scipy_find_root,
        release.fisher_sizes,
        release.mann_whitney_size,
        release.report_on_a_folder,
        release.run_one_spec,
        grids.stepped_wedge_grid,
        scale.ten_million_rows,
        scale.simulation_on_all_cores,
        files.workbook_against_csv,
    )
}

if __name__ == "__main__":
    # As pip does. Where Python may not keep its bytecode, a slow start-up would flatter every ratio to a plain run.
    compileall.compile_dir(release.ROOT / "powerspec", quiet=1)
    for name in sys.argv[1:] or BENCHMARKS:
        if name not in BENCHMARKS:
            sys.exit(f"There is no benchmark {name}. Use {', '.join(BENCHMARKS)}.")
        try:
            for line in BENCHMARKS[name]():
                print(f"{name}: {line}", flush=True)
        except MissingPeer as error:
            print(f"{name}: not run, because {error}")
