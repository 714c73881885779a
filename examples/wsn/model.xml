<devs version="1" name="wsn" top="Study">
  <include href="field.xml"/>
  <include href="truck.xml"/>
  <include href="logger.xml"/>

  <coupled name="Study">
    <doc>A wireless sensor network tracks a truck. Lengths are metres and times are seconds.</doc>
    <param name="dynamic" type="bool" default="true">
      <doc>Whether sensors are added and removed, or are all there for the whole run.</doc>
    </param>
    <param name="sensors" type="usize" default="40"/>
    <param name="step" type="f64" default="0.5"><doc>The time between two places of the truck.</doc></param>
    <param name="duration" type="f64" default="60"><doc>How long the truck drives and sensors arrive.</doc></param>
    <param name="radio_range" type="f64" default="50"/>
    <param name="sensing_range" type="f64" default="30"/>
    <param name="log" type="String"><doc>The logger's CSV file; none if empty.</doc></param>
    <output name="detection" type="Detection"/>

    <component name="truck" model="Truck">
      <set name="step" value="step"/>
      <set name="duration" value="duration"/>
      <set name="field_side" value="field_side(sensors)"/>
    </component>
    <component name="field" model="Field">
      <set name="dynamic" value="dynamic"/>
      <!-- Drawn here, once: a sensor's own random stream would depend on when it is created. -->
      <set name="plan" value="Plan::draw(rng, sensors, duration, radio_range, sensing_range)"/>
    </component>
    <component name="logger" model="Logger"><set name="path" value="log"/></component>

    <couple from="truck.place" to="field.truck"/>
    <couple from="truck.place" to="logger.truck"/>
    <couple from="field.status" to="logger.status"/>
    <couple from="field.reading" to="logger.reading"/>
    <couple from="field.detection" to="detection"/>
  </coupled>

  <view name="Field">
    <doc>The map that the studio draws.</doc>
    <markers label="main sensor" of="field/main" x="0" y="0" radius="sensing_range" colour="purple"/>
    <markers label="sensors" of="field/sensor[*]/antenna" x="site.place.x" y="site.place.y"/>
    <markers label="truck" of="truck" x="place.x" y="place.y" trail="true" colour="blue"/>
    <dots label="detections" port="detection" x="msg.place.x" y="msg.place.y" colour="red"/>
  </view>
</devs>
