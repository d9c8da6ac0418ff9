<?xml version="1.0"?>
<ruleset name="Saltgate">
  <description>Dead code and unsafe constructs</description>
  <rule ref="rulesets/unusedcode.xml"/>
  <rule ref="rulesets/design.xml"/>
  <rule ref="rulesets/cleancode.xml/DuplicatedArrayKey"/>
  <rule ref="rulesets/cleancode.xml/ErrorControlOperator"/>
</ruleset>
