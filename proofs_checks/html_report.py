from proofs_checks.reports.html import write_report as write_report
