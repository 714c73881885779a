<devs version="1" name="gpt" top="Gpt">
  <struct name="Job">
    <field name="id" type="u64"/>
    <field name="born" type="f64"/>
  </struct>
  <struct name="Report">
    <field name="arrived" type="u64"/>
    <field name="solved" type="u64"/>
    <field name="throughput" type="f64"/>
    <field name="turnaround" type="f64"/>
  </struct>

  <atomic name="Generator">
    <doc>Makes a job each period, until it is told to stop.</doc>
    <param name="period" type="f64" default="1"/>
    <input name="stop"/>
    <output name="job" type="Job"/>
    <state name="id" type="u64"/>
    <phase name="active" lasts="period">
      <timeout><send port="job" value="Job { id, born: now }"/><do>id += 1;</do></timeout>
      <on port="stop" to="stopped"/>
    </phase>
    <phase name="stopped"/>
  </atomic>

  <atomic name="Processor">
    <doc>Works on one job at a time, and loses those that come meanwhile.</doc>
    <param name="service" type="f64" default="2.5"/>
    <input name="job" type="Job"/>
    <output name="done" type="Job"/>
    <state name="current" type="Job"/>
    <phase name="idle">
      <on port="job" to="busy"><do>current = msg;</do></on>
    </phase>
    <phase name="busy" lasts="service">
      <timeout to="idle"><send port="done" value="current"/></timeout>
    </phase>
  </atomic>

  <atomic name="Transducer">
    <doc>Watches for a span of time, then reports.</doc>
    <param name="span" type="f64" default="30.25"/>
    <input name="born" type="Job"/>
    <input name="done" type="Job"/>
    <output name="report" type="Report"/>
    <state name="arrived" type="u64"/>
    <state name="solved" type="u64"/>
    <state name="total" type="f64"/>
    <phase name="watching" lasts="span">
      <on port="born"><do>arrived += 1;</do></on>
      <on port="done"><do>solved += 1; total += now - msg.born;</do></on>
      <timeout to="finished">
        <send port="report" value="Report { arrived, solved, throughput: solved as f64 / span, turnaround: total / solved.max(1) as f64 }"/>
      </timeout>
    </phase>
    <phase name="finished"/>
  </atomic>

  <coupled name="Gpt">
    <output name="report" type="Report"/>
    <component name="generator" model="Generator"/>
    <component name="processor" model="Processor"/>
    <component name="transducer" model="Transducer"/>
    <couple from="generator.job" to="processor.job"/>
    <couple from="generator.job" to="transducer.born"/>
    <couple from="processor.done" to="transducer.done"/>
    <couple from="transducer.report" to="generator.stop" map="()"/>
    <couple from="transducer.report" to="report"/>
  </coupled>
</devs>
