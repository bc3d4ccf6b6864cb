<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<w:hdr xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:p><w:pPr><w:pStyle w:val="Header"/></w:pPr>
  <w:sdt><w:sdtPr><w:alias w:val="Study"/><w:tag w:val="powerspec-study"/></w:sdtPr>
    <w:sdtContent><w:r><w:t xml:space="preserve">Study</w:t></w:r></w:sdtContent></w:sdt>
</w:p>
</w:hdr>
