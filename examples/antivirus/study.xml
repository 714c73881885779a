<devs version="1">
  <experiment name="study" replications="30">
    <doc>Tables 7 to 11 of the thesis; T9-4 is case 4 of Table 9.</doc>
    <cases>
      case,messages,alerts
      T7-1,5,5
      T7-2,10,10
      T7-3,15,15
      T7-4,5,10
      T7-5,5,15
      T7-6,10,5
      T7-7,10,15
      T7-8,15,5
      T7-9,15,10
      T8-1,5,2
      T8-2,5,3
      T8-3,5,13
      T8-4,5,14
      T8-5,10,2
      T8-6,10,3
      T8-7,10,13
      T8-8,10,14
      T8-9,15,2
      T8-10,15,3
      T8-11,15,13
      T8-12,15,14
      T9-1,2,5
      T9-2,3,5
      T9-3,13,5
      T9-4,14,5
      T9-5,2,10
      T9-6,3,10
      T9-7,13,10
      T9-8,14,10
      T9-9,2,15
      T9-10,3,15
      T9-11,13,15
      T9-12,14,15
      T10-1,2,2
      T10-2,2,3
      T10-3,2,13
      T10-4,2,14
      T10-5,3,2
      T10-6,3,3
      T10-7,3,13
      T10-8,3,14
      T10-9,13,2
      T10-10,13,3
      T10-11,13,13
      T10-12,13,14
      T10-13,14,2
      T10-14,14,3
      T10-15,14,13
      T10-16,14,14
      T11-1,5,R
      T11-2,10,R
      T11-3,15,R
      T11-4,R,5
      T11-5,R,10
      T11-6,R,15
      T11-7,2,R
      T11-8,3,R
      T11-9,13,R
      T11-10,14,R
      T11-11,R,2
      T11-12,R,3
      T11-13,R,13
      T11-14,R,14
      T11-15,R,R
    </cases>
    <measure name="frame/judge.peak"/>
    <measure name="frame/judge.uninfected"/>
    <measure name="frame/judge.infected"/>
    <plot measure="frame/judge.peak" over="messages" by="alerts"
          title="Figure 51: highest mean turnaround, for each alert interval"/>
    <plot measure="frame/judge.peak" over="alerts" by="messages" where="messages=2,3,5,R"
          title="Figure 52: highest mean turnaround, messages less than 10 apart"/>
    <plot measure="frame/judge.peak" over="alerts" by="messages" where="messages=10,13,14,15"
          title="Figure 53: highest mean turnaround, messages 10 or more apart"/>
    <plot measure="frame/judge.uninfected" over="messages" by="alerts"
          title="Figure 54: per cent of the messages sent that came through"/>
    <plot measure="frame/judge.infected" over="messages" by="alerts"
          title="Figure 55: per cent of the messages sent that were found infected"/>
  </experiment>
</devs>
