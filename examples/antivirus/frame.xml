<devs version="1">
  <include href="network.xml"/>

  <atomic name="Generator">
    <doc>Sends messages with the ids 0, 1, 2 and so on. `interval` is a time, or R for one that is
    drawn anew each time from 0 to 15.</doc>
    <param name="interval" type="String" default="10"/>
    <output name="out" type="Message"/>
    <state name="count" type="u64"/>
    <state name="fixed" type="Option&lt;f64>"
           init='(interval != "R").then(|| interval.parse().expect("an interval is a number, or R"))'/>
    <phase name="active" lasts="fixed.unwrap_or_else(|| rng.uniform(0.0, 15.0))">
      <timeout><send port="out" value="Message { id: count, sent: now }"/><do>count += 1;</do></timeout>
    </phase>
  </atomic>

  <atomic name="Transducer">
    <doc>`peak` is the highest value that the running mean of the turnaround has had. `uninfected`
    and `infected` are per cent of the messages sent; the rest are still in the network.</doc>
    <input name="inMsg" type="Message"/>
    <input name="inVirus" type="Message"/>
    <input name="inNet" type="Message"/>
    <input name="virusNet" type="Message"/>
    <state name="sent" type="u32"/>
    <state name="alerts" type="u32"/>
    <state name="discarded" type="u32"/>
    <state name="turnaround" type="Tally"/>
    <state name="peak" type="f64"/>
    <state name="uninfected" type="f64"/>
    <state name="infected" type="f64"/>
    <phase name="watching"/>
    <phase name="reckoning" lasts="0">
      <timeout to="watching">
        <do>
          uninfected = 100.0 * turnaround.count() as f64 / f64::from(sent);
          infected = 100.0 * f64::from(discarded) / f64::from(sent);
        </do>
      </timeout>
    </phase>
    <on port="inMsg" to="reckoning"><do>sent += 1;</do></on>
    <on port="inVirus"><do>alerts += 1;</do></on>
    <on port="inNet" to="reckoning"><do>turnaround.add(now - msg.sent); peak = peak.max(turnaround.mean());</do></on>
    <on port="virusNet" to="reckoning"><do>discarded += 1;</do></on>
  </atomic>

  <coupled name="ExpFrame">
    <param name="messages" type="String" default="10"/>
    <param name="alerts" type="String" default="10"/>
    <input name="in" type="Message"/>
    <input name="virus" type="Message"/>
    <output name="outMsg" type="Message"/>
    <output name="outVirus" type="Message"/>
    <component name="sender" model="Generator"><set name="interval" value="messages"/></component>
    <component name="alarm" model="Generator"><set name="interval" value="alerts"/></component>
    <component name="judge" model="Transducer"/>
    <couple from="sender.out" to="outMsg"/>
    <couple from="sender.out" to="judge.inMsg"/>
    <couple from="alarm.out" to="outVirus"/>
    <couple from="alarm.out" to="judge.inVirus"/>
    <couple from="in" to="judge.inNet"/>
    <couple from="virus" to="judge.virusNet"/>
  </coupled>
</devs>
