<devs version="1" top="Top">
  <struct name="S"><field name="x" type="u8"/></struct>
  <atomic name="A">
    <param name="n" type="usize"/>
    <state name="later" type="usize"/>
    <input name="in" count="n"/>
    <input name="quick" count="2"/>
    <input name="one"/>
    <input name="early" count="later"/>
    <input name="timed" count="now as usize"/>
    <output name="out" count="2"/>
    <output name="single"/>
    <output name="whole" type="S" object="true" count="2"/>
    <output name="asked" type="u8" answer="1" count="2"/>
    <phase name="p" lasts="1">
      <timeout>
        <send port="out"/>
        <send port="out[2]"/>
        <send port="out[2]" if="n > 2"/>
        <send port="out[1 +]"/>
        <send port="single[0]"/>
        <change><addCoupling from="self.out" to="self.one[1]"/></change>
      </timeout>
    </phase>
    <on port="in[0]"/>
    <on port="one" if="index == 0"/>
    <feedthrough port="quick"/>
  </atomic>
  <atomic name="F">
    <input name="in" count="2"/>
    <flow name="heard" on="in"><wait for="1"/></flow>
    <flow name="own" count="1"><start flow="heard" value="()"/></flow>
  </atomic>
  <atomic name="One"><input name="in"/></atomic>
  <family name="Either"><member model="F"/><member model="One"/></family>
  <coupled name="Top">
    <input name="in" count="2"/>
    <component name="a" model="A"/>
    <component name="d" model="Dispatcher"/>
    <couple from="in" to="a.in[0]"/>
    <couple from="a.out[5]" to="a.one[*]"/>
    <couple from="a.out[0]" to="d.done"/>
    <couple from="a.out[0]" to="a.in[1]"/>
    <couple from="a.out[0]" to="a.in[1]"/>
    <couple from="a.out[1]" to="a.in[1]"/>
  </coupled>
  <control name="c">
    <param name="i" type="usize"/>
    <message from="a.out[2]"><drop/></message>
    <message from="a.out[i]"><drop/></message>
    <every period="1"><inject to="a.one[i]"/></every>
  </control>
  <control name="slow" use="Delay"><set name="from" value="in[0]"/></control>
  <set name="a.n[0]" value="1"/>
</devs>
