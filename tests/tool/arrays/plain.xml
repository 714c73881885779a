<!-- Does without arrays of ports what arrays.xml does with them. -->
<devs version="1" top="Top" until="60">
  <atomic name="Shift">
    <input name="entry0" type="u32"/><input name="entry1" type="u32"/><input name="entry2" type="u32"/>
    <input name="shout" type="u32"/>
    <input name="branch" type="usize"/>
    <output name="exit0" type="u32" retain="true"/>
    <output name="exit1" type="u32" retain="true"/>
    <output name="exit2" type="u32" retain="true"/>
    <state name="held" type="(usize, u32)"/>
    <phase name="idle"/>
    <phase name="busy" lasts="1">
      <timeout to="idle">
        <send if="held.0 == 0" port="exit1" value="held.1"/>
        <send if="held.0 == 1" port="exit2" value="held.1"/>
        <send if="held.0 == 2" port="exit0" value="held.1"/>
      </timeout>
    </phase>
    <on port="entry0" to="busy"><do>held = (0, msg);</do></on>
    <on port="entry1" if="msg > 0" to="busy"><do>held = (1, msg);</do></on>
    <on port="entry2" to="busy"><do>held = (2, msg);</do></on>
    <on port="branch" if="msg == 2"><change><addCoupling from="self.exit2" to="late"/></change></on>
    <feedthrough port="shout">
      <send port="exit0" value="msg"/><send port="exit1" value="msg"/><send port="exit2" value="msg"/>
    </feedthrough>
  </atomic>

  <atomic name="Desk">
    <input name="in0" type="u32"/><input name="in1" type="u32"/>
    <output name="out0" type="u32"/><output name="out1" type="u32"/>
    <flow name="first" on="in0">
      <wait for="0.25"/><send port="out1" value="msg"/>
      <wait for="0.125"/><send port="out0" value="msg + 1000"/><send port="out1" value="msg + 1000"/>
    </flow>
    <flow name="second" on="in1">
      <wait for="1.25"/><send port="out0" value="msg"/>
      <wait for="0.125"/><send port="out0" value="msg + 1000"/><send port="out1" value="msg + 1000"/>
    </flow>
  </atomic>

  <atomic name="Door" use="Router" type="u32"/>

  <coupled name="Top">
    <input name="entry0" type="u32"/><input name="entry1" type="u32"/><input name="entry2" type="u32"/>
    <input name="shout" type="u32"/>
    <input name="branch" type="usize"/>
    <output name="exit0" type="u32"/><output name="exit1" type="u32"/><output name="exit2" type="u32"/>
    <output name="left0" type="u32"/><output name="left1" type="u32"/>
    <output name="late" type="u32"/>
    <component name="shift" model="Shift"/>
    <component name="door" model="Door"/>
    <component name="desk" model="Desk"/>
    <couple from="entry0" to="shift.entry0"/>
    <couple from="entry1" to="shift.entry1"/>
    <couple from="entry2" to="shift.entry2"/>
    <couple from="shift.exit0" to="exit0"/>
    <couple from="shift.exit1" to="exit1" map="msg + 10"/>
    <couple from="shift.exit2" to="exit2" map="msg + 20"/>
    <couple from="shout" to="shift.shout"/>
    <couple from="branch" to="shift.branch"/>
    <couple from="shift.exit0" to="door.in"/>
    <couple from="door.out0" to="desk.in0"/><couple from="door.out1" to="desk.in1"/>
    <couple from="desk.out0" to="left0"/><couple from="desk.out1" to="left0"/>
    <couple from="desk.out1" to="left1"/>
  </coupled>

  <control name="meddler">
    <message from="shift.exit1"><modify value="msg + 100"/></message>
    <message from="entry2"><modify value="msg + 200"/></message>
    <message to="desk.in0"><modify value="msg + 400"/></message>
    <message to="desk.in1"><modify value="msg + 400"/></message>
    <every period="3" first="20" times="1"><inject to="shift.entry0" value="7"/></every>
    <every period="3" first="23" times="1"><inject to="shift.entry1" value="7"/></every>
    <every period="3" first="26" times="1"><inject to="shift.entry2" value="7"/></every>
  </control>
  <control name="slow" use="Delay"><set name="from" value="entry0"/><set name="by" value="0.5"/></control>
</devs>
