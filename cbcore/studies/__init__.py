"""Questions beyond one sample: simulation, comparing treatments and planning a trial."""
