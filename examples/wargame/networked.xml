<devs version="1" name="wargame" top="Battle" until="1400">
  <include href="model.xml"/>

  <control name="Network" use="Federate" enabled="false">
    <doc>A federate in Python carries the radio messages, in place of the formula.</doc>
    <set name="from" value="**/post.*"/>
    <set name="to" value="**/post.*"/>
    <set name="replaces" value="Forwarding"/>
    <set name="relay" value="radio"/>
    <set name="run" value="python3 radio.py"/>
  </control>

  <control name="Ns2" use="Ns2Network" enabled="false">
    <doc>An 802.11 network in ns-2 carries them. All posts are within reach of each other.</doc>
    <set name="from" value="**/post.*"/>
    <set name="to" value="**/post.*"/>
    <set name="replaces" value="Forwarding"/>
    <set name="size" value="500"/>
    <set name="nodes" value='{
      "brigade": [100, 0],
      "brigade/battalion[0]": [40, 50], "brigade/battalion[1]": [100, 50], "brigade/battalion[2]": [160, 50],
      "brigade/battalion[0]/company[0]": [20, 100], "brigade/battalion[0]/company[1]": [40, 100],
      "brigade/battalion[0]/company[2]": [60, 100], "brigade/battalion[1]/company[0]": [80, 100],
      "brigade/battalion[1]/company[1]": [100, 100], "brigade/battalion[1]/company[2]": [120, 100],
      "brigade/battalion[2]/company[0]": [140, 100], "brigade/battalion[2]/company[1]": [160, 100],
      "brigade/battalion[2]/company[2]": [180, 100]
    }'/>
  </control>
</devs>
