import { testEachKind } from "../support/own-project/each-kind.ts";

testEachKind("a git URL");
