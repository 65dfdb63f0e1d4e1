"""A network as a Modelica model, and through OpenModelica as an FMU."""
