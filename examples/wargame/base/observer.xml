<devs version="1">
  <include href="messages.xml"/>

  <atomic name="Observer">
    <doc>Reports each vehicle that moves in its sector.</doc>
    <param name="sector" type="usize"/>
    <input name="movement" type="Movement"/>
    <output name="report" type="Report"/>
    <feedthrough port="movement" if="msg.sector == sector">
      <send port="report" value="Report { vehicle: msg.vehicle }"/>
    </feedthrough>
  </atomic>
</devs>
