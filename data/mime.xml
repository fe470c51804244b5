<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="text/x-slowflow">
    <comment>Slowflow document</comment>
    <comment xml:lang="de">Slowflow-Dokument</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.slowflow"/>
  </mime-type>
  <mime-type type="text/x-slowflow-lesson">
    <comment>Slowflow lesson</comment>
    <comment xml:lang="de">Slowflow-Lektion</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.lesson"/>
  </mime-type>
  <mime-type type="text/x-xppaut-ode">
    <comment>XPPAUT model</comment>
    <comment xml:lang="de">XPPAUT-Modell</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.ode"/>
  </mime-type>
</mime-info>
