<devs version="1" top="Top" until="20">
  <include href="../../conformance/parts.xml"/>
  <coupled name="Top">
    <output name="out" type="i64"/>
    <output name="text" type="String"/>
    <output name="late" type="i64"/>
    <output name="bell"/>
    <component name="t" model="Ticker"><set name="times" value="3"/></component>
    <component name="u" model="Ticker"><set name="period" value="5"/></component>
    <component name="echo" model="Echo" count="3"><set name="add" value="100 * index as i64"/></component>
    <couple from="t.out" to="echo[0].in"/>
    <couple from="u.out" to="text" map='format!("#{msg}")'/>
    <couple from="echo[*].out" to="out"/>
  </coupled>

  <control name="Spread">
    <message from="t.out" if="msg > 1"><redirect to="echo[msg - 1].in"/></message>
  </control>
  <control name="Words">
    <param name="mark" type="String" default="!"/>
    <state name="heard" type="Vec&lt;String>"/>
    <message from="u.out">
      <do>heard.push(msg);</do>
      <modify value="msg + &amp;mark"/>
      <log value="msg"/>
      <copy to="echo[0].in" value="msg.len() as i64" after="1"/>
      <assert that='heard == ["#1"] || mark != "!"'/>
    </message>
  </control>
  <control name="Louder" use="Words"><set name="mark" value="?"/></control>
  <control name="Slow" use="Delay">
    <set name="to" value="text"/><set name="type" value="xs:string"/><set name="by" value="2"/>
  </control>
  <control name="Lossy" use="Loss" enabled="false"><set name="chance" value="1"/></control>
  <control name="Extra">
    <message from="extra.out"><copy to="late" after="0.5"/><modify value="-msg"/></message>
    <message from="ghost/*.out" optional="true"><drop/></message>
    <every period="rng.uniform(1.0, 1.0)" first="12" times="2" if="now > 12.0"><inject to="bell"/><enable control="Lossy"/></every>
  </control>
</devs>
