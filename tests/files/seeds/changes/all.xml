<changes version="1">
  <change at="1">
    <addModel name="side[2]" model="Sign"><set name="text" value=" a&#10;b"/><set name="wait" value="INF"/></addModel>
    <addCoupling from="side[*].out" to="net.input"/>
    <action type="absolutePath" path="/net">
      <addPort name="tap" direction="output" type="xs:string"/>
      <replaceModel name="sign" model="Street" carry="true"/>
      <removeCoupling from="input"/>
      <select order="sign"/>
    </action>
  </change>
  <change at="2.5">
    <setParameter name="side[*].weights.0" value="2"/>
    <moveModel name="side[2]" to="/net/sign" as="moved"/>
    <action type="relativePath" path="net/sign/.."><removePort name="tap" direction="output"/><clear/></action>
    <action type="absoluteLevel" level="0"><removeModel name="net"/></action>
  </change>
</changes>
