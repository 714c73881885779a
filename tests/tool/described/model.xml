<!-- All that `devs run` can describe without a compile. -->
<devs version="1" top="Top" until="1">
  <enum name="Mode"><variant name="Slow"/><variant name="Fast"/></enum>
  <struct name="Spot"><field name="x" type="f64"/><field name="mode" type="Mode"/></struct>

  <atomic name="Node">
    <state name="doubled" type="u32" init="size * 2"/>
    <param name="period" type="f64" default="1e21"/>
    <param name="limit" type="f64" default="inf"/>
    <param name="size" type="u32" default="3"/>
    <param name="rank" type="usize"/>
    <param name="mode" type="Mode"/>
    <param name="label" type="String" default='a "b" é'/>
    <param name="type" type="bool"/>
    <param name="home" type="Option&lt;Spot>" default='{"mode": "Fast", "x": 2}'/>
    <param name="pair" type="(i8, Vec&lt;f64>)" default='[-1, [0.1, "inf"]]'/>
    <output name="z" type="u64"/>
    <output name="a" type="u64"/>
    <input name="in" type="u64"/>
    <input name="tick"/>
    <state name="weights" type="Vec&lt;f64>"/>
    <state name="seen" type="BTreeMap&lt;u64, (f32, Spot)>"/>
    <state name="spot" type="(Spot, Option&lt;u8>, f32)"/>
    <state name="hidden" type="std::time::Duration" opaque="true"/>
    <phase name="run" lasts="period"><timeout/></phase>
  </atomic>

  <atomic name="Plain"><param name="gain" type="i64" default="-4"/><input name="in" type="u64"/></atomic>
  <atomic name="Fancy"><input name="in" type="u64"/></atomic>
  <family name="End"><member model="Plain"/><member model="Fancy"/></family>

  <coupled name="Tree">
    <param name="depth" type="u32"/>
    <input name="in" type="u64"/>
    <component name="branch" model="Tree" count="2" if="depth > 0 &amp;&amp; depth != 9"><set name="depth" value="depth - 1"/></component>
    <component name="leaf" model="End" if="depth == 0"><set name="gain" value="7"/></component>
    <couple from="in" to="branch[*].in"/>
    <couple from="in" to="leaf.in" if="depth &lt;= 0"/>
  </coupled>

  <coupled name="Top">
    <param name="n" type="usize" default="12"/>
    <param name="title" type="String" default="ring"/>
    <input name="later" type="u64"/>
    <input name="earlier" type="u64"/>
    <output name="out" type="u64"/>
    <component name="node" model="Node" count="n">
      <set name="period" value="2.5"/><set name="rank" value="(index + 7) / 2"/><set name="label" value="title"/>
    </component>
    <component name="lone" model="Node" count="1">
      <set name="mode" value="Mode::Fast"/><set name="label" value='"x\ty"'/><set name="type" value="n >= 12 || false"/>
    </component>
    <component name="none" model="Node" count="0"/>
    <component name="tree" model="Tree"><set name="depth" value="2"/></component>
    <couple each="i in 0..n" from="node[i].z" to="node[(i + 1) % n].in"/>
    <couple each="i in 1..=3, j in 0..i" if="j &lt; 2" from="node[i].a" to="node[j].in"/>
    <couple from="node[*].a" to="out"/>
    <couple from="node[*].z" to="lone[*].in"/>
    <couple from="later" to="tree.in"/>
    <couple from="earlier" to="lone[0].in"/>
  </coupled>

  <control name="Watch" enabled="false">
    <param name="most" type="u64" default="5"/>
    <state name="count" type="u64" init="most + 1"/>
    <every period="1"><do>count += 1;</do></every>
  </control>

  <experiment name="sizes"><vary name="n" values="4,5"/><measure name="node[0].doubled"/></experiment>
</devs>
