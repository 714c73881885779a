<devs version="1">
  <include href="messages.xml"/>

  <atomic name="Truck">
    <doc>Drives from the main sensor to one random waypoint after another, and shows its place each `step`.</doc>
    <param name="step" type="f64"/>
    <param name="duration" type="f64"/>
    <param name="field_side" type="f64"/>
    <param name="speed" type="f64" default="10"/>
    <param name="sets_off_at" type="f64" default="1"/>
    <output name="place" type="Point"/>
    <state name="place" type="Point"/>
    <state name="waypoint" type="Point"/>
    <state name="steps" type="u64"/>

    <phase name="driving" lasts="if steps == 0 { sets_off_at } else { step }">
      <timeout if="(steps + 1) as f64 * step > duration" to="parked"><send port="place" value="place"/></timeout>
      <timeout>
        <send port="place" value="place"/>
        <do>
          assert!(step > 0.0, "the step must be positive");
          let mut way = speed * step;
          while way >= place.distance(waypoint) {
              way -= place.distance(waypoint);
              place = waypoint;
              waypoint = Point::random(rng, field_side);
          }
          place = place.towards(waypoint, way / place.distance(waypoint));
          steps += 1;
        </do>
      </timeout>
    </phase>
    <phase name="parked"/>
  </atomic>
</devs>
