<devs version="1" top="A">
  <atomic name="A">
    <output name="out" type="usize"/>
    <state name="n" type="usize"/>
    <state name="list" type="Vec&lt;usize>"/>
    <phase name="run" lasts="1">
      <timeout if="n == 0"><do>n += 1;</do><send port="out" value="n"/></timeout>
      <timeout if="n == 1"><do>list.sort()</do><send port="out" each="i in 0..list.len()" value="i"/></timeout>
      <timeout if="n == 2"><do>n = list.pop().unwrap();</do><send port="out" value="list[0]"/></timeout>
      <timeout if="n == 3"><do>let twice = n * 2;</do><send port="out" value="twice"/></timeout>
      <timeout if="n == 4"><do if="now > 1.0">let twice = n * 2;</do><do>n = twice;</do></timeout>
      <!-- These are as they seem. -->
      <timeout if="n == 5"><send port="out" value="n"/><do>n += 1;</do></timeout>
      <timeout><do>n = list.len();</do><send port="out" value="list[0]"/></timeout>
    </phase>
  </atomic>
  <control name="C">
    <message><drop/><log value="1"/><stop/></message>
    <message><delay by="inf"/><stop/></message>
    <message><drop if="now > 1.0"/><delay by="1"/><drop/></message>
  </control>
</devs>
