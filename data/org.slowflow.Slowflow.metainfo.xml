<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>org.slowflow.Slowflow</id>
  <name>Slowflow</name>
  <summary>Equation-free analysis with healing time</summary>
  <summary xml:lang="de">Gleichungsfreie Analyse mit Heilzeit</summary>
  <metadata_license>CC0-1.0</metadata_license>
  <project_license>GPL-3.0-or-later</project_license>
  <description>
    <p>
      Pick or type a microscopic model, edit its lifting and restriction, and drag the healing time.
      Phase portraits, error curves and bifurcation diagrams follow, and export to PNG, SVG and PDF.
      Ten lessons introduce slow manifolds.
    </p>
  </description>
  <launchable type="desktop-id">org.slowflow.Slowflow.desktop</launchable>
  <translation type="gettext">slowflow</translation>
  <provides>
    <binary>slowflow</binary>
    <binary>slowflow-cli</binary>
  </provides>
  <content_rating type="oars-1.1"/>
  <releases>
    <release version="0.1.0" date="2026-12-20"/>
  </releases>
</component>
