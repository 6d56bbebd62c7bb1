<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model>
    <listOfFunctionDefinitions>
      <functionDefinition id="holling">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <lambda>
            <bvar>
              <ci> u </ci>
            </bvar>
            <bvar>
              <ci> k </ci>
            </bvar>
            <apply>
              <divide/>
              <ci> u </ci>
              <apply>
                <plus/>
                <ci> k </ci>
                <ci> u </ci>
              </apply>
            </apply>
          </lambda>
        </math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfCompartments>
      <compartment id="pond" spatialDimensions="3" size="2" constant="true"/>
      <compartment id="shore" spatialDimensions="3" size="5" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="x" compartment="pond" initialAmount="3" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="y" compartment="shore" initialAmount="3" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="food" compartment="pond" initialAmount="3" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="4" constant="true"/>
      <parameter id="m" value="99" constant="true"/>
      <parameter id="t" value="0.5" constant="false"/>
      <parameter id="total" value="99" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="m">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <divide/>
            <ci> k </ci>
            <cn type="integer"> 10 </cn>
          </apply>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <assignmentRule variable="total">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <plus/>
            <ci> x </ci>
            <ci> y </ci>
          </apply>
        </math>
      </assignmentRule>
      <rateRule variable="t">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <minus/>
            <apply>
              <minus/>
              <apply>
                <log/>
                <logbase>
                  <cn type="integer"> 2 </cn>
                </logbase>
                <ci> total </ci>
              </apply>
              <apply>
                <root/>
                <degree>
                  <cn type="integer"> 3 </cn>
                </degree>
                <ci> t </ci>
              </apply>
            </apply>
            <apply>
              <tanh/>
              <ci> meal </ci>
            </apply>
          </apply>
        </math>
      </rateRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="growth" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="food" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="x" stoichiometry="2" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> pond </ci>
              <ci> k </ci>
              <ci> x </ci>
              <ci> food </ci>
            </apply>
          </math>
          <listOfLocalParameters>
            <localParameter id="k" value="0.1"/>
          </listOfLocalParameters>
        </kineticLaw>
      </reaction>
      <reaction id="meal" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="x" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="y" stoichiometry="2" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply>
                <times/>
                <apply>
                  <ci> holling </ci>
                  <ci> x </ci>
                  <ci> k </ci>
                </apply>
                <ci> y </ci>
              </apply>
              <apply>
                <times/>
                <ci> m </ci>
                <ci> t </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
