"""A whole measurement from Python. With no bench file in the workspace, it is simulated."""

import chamber

scan = {"name": "trial", "frequencies": ["2.4 GHz"], "antenna": {"radius": "3 cm"}}
with chamber.Workspace() as workspace:
    result = workspace.run(scan)
print(f"{result.results[0].directivity_dbi:.3f} dBi")
