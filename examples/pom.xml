<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.stampring</groupId>
    <artifactId>stampring-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>examples</artifactId>
  <description>Runnable examples.</description>

  <dependencies>
    <dependency>
      <groupId>io.stampring</groupId>
      <artifactId>transport-core</artifactId>
    </dependency>
    <dependency>
      <groupId>io.stampring</groupId>
      <artifactId>transport-core</artifactId>
      <type>test-jar</type>
    </dependency>
  </dependencies>
</project>
