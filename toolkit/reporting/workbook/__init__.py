"""plan.xlsx: the plan for people who live in Excel."""

from toolkit.reporting.workbook.contents import workbook_bytes

__all__ = ["workbook_bytes"]
