/** Rows of cells as lines of text, with each column as wide as its widest cell. */
export function columns(rows: string[][]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const lineOf = (row: string[]): string => row.map((cell, column) => cell.padEnd(width(column))).join("  ");
  return rows.map((row) => lineOf(row).trimEnd()).join("\n");
}
