<devs version="1" top="A">
  <atomic name="A"><state name="queue" type="Vec<u8>"/></atomic>
</devs>
