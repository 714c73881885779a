<devs version="1" name="one-large" top="RingAndArchive" until="1">
  <include href="ring.xml"/>

  <atomic name="Archive">
    <doc>A model of 8 kB.</doc>
    <state name="pages" type="[[u64; 32]; 32]"/>
  </atomic>

  <coupled name="RingAndArchive">
    <param name="n" type="usize" default="1000000"/>
    <component name="ring" model="Ring"><set name="n" value="n"/></component>
    <component name="archive" model="Archive"/>
  </coupled>
</devs>
