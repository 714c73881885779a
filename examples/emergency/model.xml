<devs version="1" top="Emergency" until="40320">
  <doc>Four weeks in an emergency department. Times are in minutes.</doc>
  <enum name="Plan"><variant name="Flat"/><variant name="Day"/><variant name="Evening"/></enum>
  <struct name="Rate"><field name="hour" type="f64"/><field name="patients" type="f64"/></struct>
  <struct name="Shift">
    <field name="hour" type="f64"/>
    <field name="flat" type="u32"/><field name="day" type="u32"/><field name="evening" type="u32"/>
  </struct>

  <atomic name="Emergency">
    <param name="plan" type="Plan"/>
    <table name="rates" type="Rate" src="rates.csv"/>
    <table name="rota" type="Shift" src="rota.csv"/>
    <resource name="nurse" capacity="2"/>
    <resource name="bed" capacity="14"/>
    <resource name="doctor" schedule="rota" from="60.0 * row.hour" period="1440"
              capacity="[row.flat, row.day, row.evening][plan as usize]"/>

    <flow name="visit" schedule="rates" from="60.0 * row.hour" rate="row.patients / 60.0" period="1440">
      <doc>All is drawn on arrival, so that each plan meets the same patients.</doc>
      <let name="level" type="usize" value="1 + rng.weighted([0.05, 0.2, 0.4, 0.25, 0.1])"/>
      <let name="triage" value="rng.triangular(3.0, 5.0, 12.0)"/>
      <let name="patience" value="if level > 2 { rng.exponential(240.0) } else { inf }"/>
      <let name="treatment" value="rng.lognormal([55.0, 35.0, 25.0, 18.0, 12.0][level - 1], 10.0)"/>
      <let name="recovery" value="rng.exponential(45.0)"/>
      <use resource="nurse" for="triage"/>
      <acquire resource="bed" priority="level" within="patience"/>
      <use resource="doctor" priority="level" class="level" preempt="level == 1" for="treatment"/>
      <wait for="recovery"/>
    </flow>
  </atomic>
</devs>
