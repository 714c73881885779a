<devs version="1">
  <include href="sensor.xml"/>

  <atomic name="SensorAdder">
    <doc>Adds each sensor when it arrives, and links it to the running nodes in range. The plan says who is in range,
      and the network who is still there.</doc>
    <param name="plan" type="Plan"/>
    <state name="next" type="usize"/>
    <state name="peers" type="Vec&lt;usize>"/>
    <state name="hears_main" type="bool"/>

    <phase name="waiting" lasts="plan.sites.get(next).map_or(inf, |site| site.arrives - now)">
      <timeout>
        <do>
          peers = plan.running_neighbours(next);
          peers.retain(|&amp;peer| network.contains(devs_runtime::Name::indexed("sensor", peer)));
          hears_main = plan.sites[next].hears_main &amp;&amp; network.contains("main");
        </do>
        <change>
          <addModel name="sensor[next]" model="Sensor">
            <set name="site" value="plan.sites[next]"/>
            <set name="leaves_when_spent" value="true"/>
          </addModel>
          <addCoupling from="truck" to="sensor[next].truck"/>
          <addCoupling from="sensor[next].reading" to="reading"/>
          <addCoupling from="sensor[next].status" to="status"/>
          <!-- No coupling for `hail`: each new link from a beacon delivers its retained value. -->
          <addCoupling if="hears_main" from="main.beacon" to="sensor[next].beacon"/>
          <addCoupling if="hears_main" from="sensor[next].packet" to="main.packet"/>
          <addCoupling each="k in 0..peers.len()" from="sensor[peers[k]].beacon" to="sensor[next].beacon"/>
          <addCoupling each="k in 0..peers.len()" from="sensor[next].beacon" to="sensor[peers[k]].beacon"/>
          <addCoupling each="k in 0..peers.len()" from="sensor[peers[k]].packet" to="sensor[next].packet"/>
          <addCoupling each="k in 0..peers.len()" from="sensor[next].packet" to="sensor[peers[k]].packet"/>
        </change>
        <do>next += 1;</do>
      </timeout>
    </phase>
  </atomic>
</devs>
