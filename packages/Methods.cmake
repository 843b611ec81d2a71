# The table of types. Each line names a folder here, and its public class. The build,
# the factory, AUTO, `compare`, `params` and the contract test all follow it.
bathmos_method(stair Stair)
bathmos_method(lob Lob)
bathmos_method(mic MicSmw)
bathmos_method(iulbf Iulbf)
bathmos_method(multisplitting Multisplitting)
bathmos_method(multilevel Multilevel)
bathmos_method(fields Fields)
bathmos_method(direct Direct)
bathmos_method(mumps Mumps)
bathmos_method(waves Waves)
bathmos_method(subdomains Subdomains)
