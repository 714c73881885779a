<!-- Does with arrays of ports what plain.xml does without them. -->
<devs version="1" top="Top" until="60">
  <atomic name="Shift">
    <param name="lanes" type="usize"/>
    <input name="entry" type="u32" count="lanes"/>
    <input name="shout" type="u32"/>
    <input name="branch" type="usize"/>
    <output name="exit" type="u32" count="lanes" retain="true"/>
    <state name="held" type="(usize, u32)"/>
    <phase name="idle"/>
    <phase name="busy" lasts="1">
      <timeout to="idle"><send port="exit[(held.0 + 1) % lanes]" value="held.1"/></timeout>
    </phase>
    <on port="entry" if="index != 1 || msg > 0" to="busy"><do>held = (index, msg);</do></on>
    <on port="branch"><change><addCoupling from="self.exit[msg]" to="late"/></change></on>
    <feedthrough port="shout"><send port="exit[*]" value="msg"/></feedthrough>
  </atomic>

  <atomic name="Desk">
    <input name="in" type="u32" count="2"/>
    <output name="out" type="u32" count="2"/>
    <flow name="visit" on="in">
      <wait for="index as f64 + 0.25"/>
      <send port="out[1 - index]" value="msg"/>
      <wait for="0.125"/>
      <send port="out[*]" value="msg + 1000"/>
    </flow>
  </atomic>

  <atomic name="Door" use="Dispatcher" type="u32"/>

  <coupled name="Top">
    <param name="lanes" type="u8" default="3"/>
    <input name="entry" type="u32" count="lanes"/>
    <input name="shout" type="u32"/>
    <input name="branch" type="usize"/>
    <output name="exit" type="u32" count="lanes"/>
    <output name="left" type="u32" count="2"/>
    <output name="late" type="u32"/>
    <component name="shift" model="Shift"><set name="lanes" value="lanes.into()"/></component>
    <component name="door" model="Door"><set name="ways" value="2"/></component>
    <component name="desk" model="Desk"/>
    <couple each="i in 0..lanes" from="entry[i]" to="shift.entry[i]"/>
    <couple each="i in 0..lanes" from="shift.exit[i]" to="exit[i]" map="msg + 10 * i as u32"/>
    <couple from="shout" to="shift.shout"/>
    <couple from="branch" to="shift.branch"/>
    <couple from="shift.exit[0]" to="door.in"/>
    <couple each="i in 0..2" from="door.out[i]" to="desk.in[i]"/>
    <couple from="desk.out[*]" to="left[0]"/>
    <couple from="desk.out[1]" to="left[1]"/>
  </coupled>

  <control name="meddler">
    <state name="turn" type="usize"/>
    <message from="shift.exit[1]"><modify value="msg + 100"/></message>
    <message from="entry[2]"><modify value="msg + 200"/></message>
    <message to="desk.in"><modify value="msg + 400"/></message>
    <every period="3" first="20" times="3">
      <inject to="shift.entry[turn]" value="7"/>
      <do>turn += 1;</do>
    </every>
  </control>
  <control name="slow" use="Delay"><set name="from" value=".entry[0]"/><set name="by" value="0.5"/></control>
</devs>
