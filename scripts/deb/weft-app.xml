<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-weft">
    <comment>Weft trace</comment>
    <icon name="weft-app"/>
    <glob pattern="*.weft"/>
  </mime-type>
</mime-info>
