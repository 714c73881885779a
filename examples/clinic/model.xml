<devs version="1" top="Clinic">
  <struct name="Patient">
    <field name="id" type="u64"/>
    <field name="level" type="u32"/>
    <field name="triage" type="f64"/>
    <field name="treatment" type="f64"/>
    <field name="patience" type="f64"/>
  </struct>
  <struct name="Departure"><field name="id" type="u64"/><field name="treated" type="bool"/></struct>

  <atomic name="Clinic">
    <param name="nurses" type="u32" default="1"/>
    <param name="beds" type="u32" default="2"/>
    <param name="doctors" type="u32" default="1"/>
    <input name="patient" type="Patient"/>
    <output name="left" type="Departure"/>
    <resource name="nurse" capacity="nurses"/>
    <resource name="bed" capacity="beds"/>
    <resource name="doctor" capacity="doctors"/>

    <flow name="visit" on="patient">
      <use resource="nurse" for="msg.triage"/>
      <acquire resource="bed" priority="msg.level" class="msg.level" within="msg.patience">
        <otherwise><send port="left" value="Departure { id: msg.id, treated: false }"/><end/></otherwise>
      </acquire>
      <use resource="doctor" priority="msg.level" class="msg.level" preempt="msg.level == 1" for="msg.treatment"/>
      <release resource="bed"/>
      <send port="left" value="Departure { id: msg.id, treated: true }"/>
    </flow>
  </atomic>
</devs>
