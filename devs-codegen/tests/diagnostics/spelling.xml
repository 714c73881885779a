<devs version="2" top="Sever" until="-1" resolution="0.5" semantics="clasic">
  <atomic name="Server" confluent="external">
    <inptu name="in" type="u64"/>
    <output name="out" tpye="u64" retain="yes"/>
    <state type="u64"/>
    <banana/>
    count += 1;
    <phase name="idle">
      <on port="in" to="bussy"><send port="out" value="msg"/></on>
      <on port="out"/>
    </phase>
    <phase name="busy"/>
  </atomic>
</devs>
