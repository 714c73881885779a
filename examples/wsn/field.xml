<devs version="1">
  <include href="adder.xml"/>
  <include href="main-sensor.xml"/>
  <include href="sensor.xml"/>

  <coupled name="Field">
    <doc>The main sensor and the sensors, with a radio link between any two in range.</doc>
    <param name="dynamic" type="bool"/>
    <param name="plan" type="Plan"/>
    <input name="truck" type="Point"/>
    <output name="detection" type="Detection"/>
    <output name="reading" type="Reading"/>
    <output name="status" type="Status"/>

    <component name="main" model="MainSensor"><set name="sensing_range" value="plan.sensing_range"/></component>
    <couple from="main.detection" to="detection"/>

    <!-- The dynamic run: the adder makes each sensor and its couplings when it arrives. -->
    <component name="adder" model="SensorAdder" if="dynamic"><set name="plan" value="plan"/></component>

    <!-- The static run: all are there from the start. A late one hails its neighbours to catch up. -->
    <component name="sensor" model="Sensor" count="plan.sites.len()" if="!dynamic">
      <set name="site" value="plan.sites[index]"/>
    </component>
    <couple if="!dynamic" from="truck" to="sensor[*].truck"/>
    <couple if="!dynamic" from="sensor[*].reading" to="reading"/>
    <couple if="!dynamic" from="sensor[*].status" to="status"/>
    <couple each="i in 0..plan.sites.len()" if="!dynamic &amp;&amp; plan.sites[i].hears_main"
            from="main.beacon" to="sensor[i].beacon"/>
    <couple each="i in 0..plan.sites.len()" if="!dynamic &amp;&amp; plan.sites[i].hears_main"
            from="sensor[i].packet" to="main.packet"/>
    <couple each="i in 0..plan.sites.len()" if="!dynamic &amp;&amp; plan.sites[i].hears_main"
            from="sensor[i].hail" to="main.hail"/>
    <couple each="i in 0..plan.sites.len(), k in 0..plan.in_range[i].len()" if="!dynamic"
            from="sensor[i].beacon" to="sensor[plan.in_range[i][k]].beacon"/>
    <couple each="i in 0..plan.sites.len(), k in 0..plan.in_range[i].len()" if="!dynamic"
            from="sensor[i].packet" to="sensor[plan.in_range[i][k]].packet"/>
    <couple each="i in 0..plan.sites.len(), k in 0..plan.in_range[i].len()" if="!dynamic"
            from="sensor[i].hail" to="sensor[plan.in_range[i][k]].hail"/>
  </coupled>
</devs>
