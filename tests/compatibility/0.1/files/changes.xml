<changes version="1">
  <change at="1">
    <addModel name="spare[0]" model="Van"><set name="trip" value="0.75"/></addModel>
    <addCoupling from="sender.out" to="spare[*].in"/>
    <addCoupling from="spare[0].out" to="delivered"/>
    <addPort name="tap" direction="output" type="xs:unsignedInt"/>
    <addCoupling from="counter.total" to="tap"/>
    <removeCoupling to="number"/>
    <removeCoupling from="sender.place"/>
  </change>
  <change at="3">
    <replaceModel name="counter" model="Counter" carry="true"><set name="step" value="1"/></replaceModel>
    <moveModel name="spare[0]" to="/shed" as="parked"/>
    <action type="absolutePath" path="/shed"><clear/></action>
    <action type="absoluteLevel" level="0"><removeModel name="dice"/><select order="sender belt"/></action>
  </change>
  <change at="4"><removePort name="tap" direction="output"/></change>
</changes>
