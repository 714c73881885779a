<devs version="1" top="Top" until="3">
  <enum name="Mode"><variant name="int"/><variant name="Fast"/></enum>
  <struct name="Tree"><field name="tag" type="u8"/><field name="below" type="Vec&lt;Tree>"/></struct>
  <struct name="All">
    <field name="small" type="i8"/>
    <field name="double" type="f64"/>
    <field name="flag" type="bool"/>
    <field name="letter" type="char"/>
    <field name="text" type="String"/>
    <field name="mode" type="Mode"/>
    <field name="maybe" type="Option&lt;(u16, f32)>"/>
    <field name="grid" type="[[i16; 3]; 2]"/>
    <field name="type" type="VecDeque&lt;Option&lt;String>>"/>
    <field name="tree" type="Tree"/>
    <field name="large" type="u64"/>
  </struct>

  <atomic name="Mirror" src="mirror.c">
    <param name="fault" type="usize"/>
    <param name="greeting" type="String" default="hello"/>
    <input name="in" type="All"/>
    <input name="knock"/>
    <output name="out" type="All"/>
    <output name="words" type="String"/>
    <output name="knocked"/>
    <output name="dice" type="f64"/>
  </atomic>

  <atomic name="Müßig" src="mirror.c"/>

  <atomic name="Patient" src="mirror.c" confluent="external-first">
    <doc>Counts its timeouts. A knock puts the next one off, even if it is due.</doc>
    <input name="knock"/>
    <output name="timeouts" type="u8" retain="true"/>
  </atomic>

  <coupled name="Top">
    <input name="in" type="All"/>
    <input name="knock"/>
    <output name="out" type="All"/>
    <output name="words" type="String"/>
    <output name="knocked"/>
    <output name="dice" type="f64"/>
    <output name="timeouts" type="u8"/>
    <component name="mirror" model="Mirror"/>
    <component name="idle" model="Müßig"/>
    <component name="patient" model="Patient"/>
    <couple from="knock" to="patient.knock"/>
    <couple from="patient.timeouts" to="timeouts"/>
    <couple from="in" to="mirror.in"/>
    <couple from="knock" to="mirror.knock"/>
    <couple from="mirror.out" to="out"/>
    <couple from="mirror.words" to="words"/>
    <couple from="mirror.knocked" to="knocked"/>
    <couple from="mirror.dice" to="dice"/>
  </coupled>
</devs>
