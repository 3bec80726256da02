// The builder of --recover.

export { TreeBuilder } from "../../xml/_builder.ts";
