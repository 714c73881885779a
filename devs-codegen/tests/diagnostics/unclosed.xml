<devs version="1" top="A">
  <atomic name="A">
    <phase name="run" lasts="1">
      <timeout if="now > 1.0">
        <!-- <timeout> -->
        <do><![CDATA[let _: Vec<u8>;]]></do>
        <send port="out"/>
    </phase>
  </atomic>
</devs>
