<devs version="1" top="Top">
  <include href="../../conformance/parts.xml"/>
  <atomic name="Mute"><input name="in" type="i64"/><output name="out" type="i64"/></atomic>
  <family name="Plain"><member model="Mute"/><member model="Echo"/></family>
  <family name="Stage"><member model="Plain"/><member model="Echo"/></family>

  <coupled name="Box">
    <input name="in" type="i64"/>
    <output name="out" type="i64"/>
    <component name="stage" model="Stage" count="2"><set name="add" value="100 * index as i64"/></component>
    <couple from="in" to="stage[*].in"/>
    <couple from="stage[*].out" to="out"/>
  </coupled>

  <coupled name="Top">
    <input name="in" type="i64"/>
    <output name="out" type="i64"/>
    <component name="box" model="Box"/>
    <couple from="in" to="box.in" map="msg * 2"/>
    <couple from="box.out" to="out"/>
  </coupled>

  <control name="Feeder">
    <every period="1" times="1"><inject to="in" value="3"/></every>
    <every period="2" times="1"><inject to="box.in" value="4"/></every>
    <schedule model="Stage" if="ta == 0.0"><advance value="0.25"/></schedule>
  </control>
</devs>
