"""Models in R, MATLAB, Python, Julia and SBML. Files are parsed and followed, never run."""
