<devs version="1">
  <include href="plan.xml"/>
  <rust src="routing.rs"/>

  <atomic name="Antenna">
    <doc>Spreads the activation, and forwards readings greedily towards the main sensor.</doc>
    <param name="site" type="Site"/>
    <param name="hop_time" type="f64" default="0.002"/>
    <!-- First, because synchronised beacons come in the same bag. -->
    <input name="started"/>
    <input name="beacon" type="Beacon"/>
    <input name="packet" type="Packet"/>
    <input name="reading" type="Reading"/>
    <input name="hail"/>
    <input name="spent"/>
    <output name="beacon" type="Beacon" retain="true"/>
    <output name="reply" type="Beacon"/>
    <output name="packet" type="Packet"/>
    <output name="hail"/>
    <output name="activation"/>
    <state name="own" type="Beacon" init="Beacon { node: site.sensor, place: site.place, expires: site.expires }"/>
    <state name="is_active" type="bool"/>
    <state name="neighbours" type="BTreeMap&lt;usize, Beacon>"/>
    <state name="outbox" type="Vec&lt;Reading>"/>

    <phase name="off"><on port="started" to="hailing"/></phase>
    <phase name="hailing" lasts="0">
      <on port="beacon"><do>neighbours.insert(msg.node, msg);</do></on>
      <timeout if="neighbours.is_empty()" to="listening"><send port="hail"/></timeout>
      <timeout to="announcing"><send port="hail"/></timeout>
    </phase>
    <phase name="listening">
      <on port="beacon" to="announcing"><do>neighbours.insert(msg.node, msg);</do></on>
    </phase>
    <phase name="announcing" lasts="0">
      <on port="beacon"><do>neighbours.insert(msg.node, msg);</do></on>
      <timeout to="idle">
        <send port="beacon" value="own"/>
        <send port="activation"/>
        <do>is_active = true;</do>
      </timeout>
    </phase>
    <phase name="idle">
      <on port="beacon"><do>neighbours.insert(msg.node, msg);</do></on>
      <on port="reading" to="sending"><do>outbox.push(msg);</do></on>
      <on port="packet" if="msg.to == own.node" to="sending"><do>outbox.push(msg.reading);</do></on>
    </phase>
    <!-- A hop takes time, so its choice never depends on the order of the steps within an instant. -->
    <phase name="sending" lasts="hop_time">
      <on port="beacon"><do>neighbours.insert(msg.node, msg);</do></on>
      <on port="reading"><do>outbox.push(msg);</do></on>
      <on port="packet" if="msg.to == own.node"><do>outbox.push(msg.reading);</do></on>
      <timeout to="idle">
        <send port="packet" each="i in 0..outbox.len()" if="let Some(to) = own.next_hop(&amp;neighbours, now)"
              value="Packet { to, reading: outbox[i] }"/>
        <do>outbox.clear();</do>
      </timeout>
    </phase>
    <phase name="dead"/>

    <on port="spent" to="dead"><do>is_active = false;</do></on>
    <feedthrough port="hail" if="is_active"><send port="reply" value="own"/></feedthrough>
  </atomic>
</devs>
