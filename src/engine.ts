export type { LocalAppendableColumn } from "./append/appendable-column.js";
export { type ImportState, LocalAppendableTable } from "./append/appendable-table.js";
export type { AppendOptions } from "./append/prepare-location.js";
export type { WritableTableLocation } from "./append/writable-location.js";
export { tableOver } from "./database/table.js";
export type { ImportDetails, SortColumn } from "./format/checkpoint.js";
export type { LocationAddress } from "./format/layout.js";
export type { Figures } from "./kernels/figures.js";
export type { Catalog } from "./locations/catalog.js";
export { compareKeys, locationKey, type TableLocationKey } from "./locations/location-key.js";
export { type PollingOptions, PollingTableLocationProvider } from "./locations/polling-provider.js";
export {
  type KeyFilter,
  type LocationsUpdate,
  type ProviderListener,
  type ProviderTraits,
  TableLocationProvider,
} from "./locations/provider.js";
export { LocalStore, type StoreOptions } from "./locations/store.js";
export { type LocationListener, TableLocation } from "./locations/table-location.js";
export type { TableAttributes, UpdateMode } from "./locations/update-mode.js";
export { WatchingTableLocationProvider } from "./locations/watching-provider.js";
export type { Chunk } from "./rows/chunk.js";
export type { ColumnReader, ColumnSource } from "./rows/column-source.js";
export { REGION_ROWS, RowSet, type TableUpdate } from "./rows/row-set.js";
export { offsetsOf, type RowSlice } from "./rows/row-slice.js";
export type { ColumnDefinition } from "./schema/definition.js";
export {
  type LocationRow,
  type ManagerListener,
  type ManagerUpdate,
  RegionedColumnSourceManager,
} from "./sources/manager.js";
export { SourceTable } from "./sources/source-table.js";
