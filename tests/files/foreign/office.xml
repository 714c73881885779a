<?xml version="1.0"?>
<!DOCTYPE model [
<!ELEMENT model (coupledModel | atomicModel)>
<!ATTLIST coupling m1 CDATA #REQUIRED m1port CDATA #REQUIRED m2 CDATA #REQUIRED
m2port CDATA #REQUIRED>
]>
<model>
  <coupledModel name="office">
    <inport name="line">
    </inport>
    <atomicModel name="Printer:4">
      <inport name="LAN"/>
      <outport name="LAN"><variable name="pages" type="int"/></outport>
    </atomicModel>
    <atomicModel name="Printer:11">
      <inport name="LAN"/>
      <outport name="LAN"/>
    </atomicModel>
    <coupling m1="office" m1port="line" m2="Printer:4" m2port="LAN"/>
    <coupling m1="Printer:4" m1port="LAN" m2="Printer:11" m2port="LAN"/>
  </coupledModel>
</model>
