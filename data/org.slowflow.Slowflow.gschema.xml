<?xml version="1.0" encoding="UTF-8"?>
<schemalist>
  <schema id="org.slowflow.Slowflow" path="/org/slowflow/Slowflow/">
    <key name="window-width" type="i">
      <default>1360</default>
      <summary>Width of the window</summary>
    </key>
    <key name="window-height" type="i">
      <default>800</default>
      <summary>Height of the window</summary>
    </key>
    <key name="is-maximized" type="b">
      <default>false</default>
      <summary>Whether the window is maximised</summary>
    </key>
    <key name="sidebar-width" type="i">
      <default>310</default>
      <summary>Width of the sidebar</summary>
    </key>
    <key name="recent-files" type="as">
      <default>[]</default>
      <summary>URIs of the files that were last opened or saved, the newest first</summary>
    </key>
    <key name="last-document" type="s">
      <default>''</default>
      <summary>The URI of the file, or the name of the built-in model, that was last shown</summary>
    </key>
    <key name="export" type="a{sv}">
      <default>{}</default>
      <summary>The format, size and look of the last export</summary>
    </key>
    <key name="has-started" type="b">
      <default>false</default>
      <summary>Whether the first lesson has been offered</summary>
    </key>
  </schema>
</schemalist>
