<devs version="1" name="mixed" top="Clinic" until="12">
  <struct name="Patient">
    <field name="id" type="u32"/>
    <field name="urgency" type="u32"/>
  </struct>

  <atomic name="Door">
    <param name="patients" type="u32" default="5"/>
    <output name="patient" type="Patient"/>
    <state name="id" type="u32" init="1"/>
    <phase name="open" lasts="if patients >= id { 1.0 } else { inf }">
      <timeout><send port="patient" value="Patient { id, urgency: triage(id) }"/><do>id += 1;</do></timeout>
    </phase>
  </atomic>

  <atomic name="Doctor" rust="doctor::Doctor">
    <param name="visit" type="f64" default="2.2"/>
    <input name="patient" type="Patient"/>
    <output name="treated" type="Patient"/>
  </atomic>

  <coupled name="Clinic">
    <output name="treated" type="Patient"/>
    <component name="door" model="Door"/>
    <component name="doctor" model="Doctor"/>
    <couple from="door.patient" to="doctor.patient"/>
    <couple from="doctor.treated" to="treated"/>
  </coupled>
</devs>
