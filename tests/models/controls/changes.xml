<changes>
  <change at="9">
    <addModel name="extra" model="Ticker"><set name="period" value="2.5"/><set name="times" value="3"/></addModel>
    <addCoupling from="extra.out" to="out"/>
  </change>
</changes>
