<?xml version="1.0" encoding="UTF-8"?>
<Project xmlns="http://schemas.microsoft.com/project">
  <Tasks>
    <Task><UID>1</UID><Name>Slab</Name><OutlineLevel>1</OutlineLevel><Duration>PT8H0M0S</Duration></Task>
    <Task><UID>2</UID><Name>Frame</Name><OutlineLevel>1</OutlineLevel><Duration>PT12H0M0S</Duration>
      <PredecessorLink><PredecessorUID>1</PredecessorUID><Type>1</Type><LinkLag>50</LinkLag><LagFormat>19</LagFormat></PredecessorLink></Task>
    <Task><UID>3</UID><Name>Cladding</Name><OutlineLevel>1</OutlineLevel><Duration>PT6H0M0S</Duration><Deadline>2027-01-13T17:00:00</Deadline>
      <PredecessorLink><PredecessorUID>2</PredecessorUID><Type>3</Type><LinkLag>1200</LinkLag><LagFormat>5</LagFormat></PredecessorLink></Task>
    <Task><UID>4</UID><Name>Step</Name><OutlineLevel>1</OutlineLevel><Duration>PT4H0M0S</Duration><Deadline>2027-01-11T17:00:00</Deadline><ConstraintType>4</ConstraintType><ConstraintDate>2027-01-12T09:00:00</ConstraintDate>
      <PredecessorLink><PredecessorUID>1</PredecessorUID><Type>1</Type><LinkLag>14400</LinkLag><LagFormat>8</LagFormat></PredecessorLink></Task>
  </Tasks>
  <Resources>
    <Resource><UID>1</UID><Name>Mason</Name><Type>1</Type><MaxUnits>1</MaxUnits></Resource>
    <Resource><UID>2</UID><Name>Joiner</Name><Type>1</Type><MaxUnits>2</MaxUnits></Resource>
  </Resources>
  <Assignments>
    <Assignment><TaskUID>1</TaskUID><ResourceUID>1</ResourceUID><Units>1</Units></Assignment>
    <Assignment><TaskUID>2</TaskUID><ResourceUID>2</ResourceUID><Units>1</Units></Assignment>
    <Assignment><TaskUID>3</TaskUID><ResourceUID>2</ResourceUID><Units>1</Units></Assignment>
    <Assignment><TaskUID>4</TaskUID><ResourceUID>1</ResourceUID><Units>1</Units></Assignment>
  </Assignments>
</Project>
