import { test } from "vitest";
import { followPage, pagesToFollow } from "./follow-page.js";

test.each(pagesToFollow({ slow: false }))("the examples of %s do what it says", (page) => followPage(page));
