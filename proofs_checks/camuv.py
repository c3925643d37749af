from proofs_checks.examples.camuv import cam_uv as cam_uv
