import { testEachKind } from "../support/own-project/each-kind.ts";

testEachKind("the packed archive");
