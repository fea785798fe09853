// Prints what the official parser makes of an AsyncAPI document, as JSON.
const { readFileSync } = require("node:fs");
const { Parser } = require("@asyncapi/parser");

const WARNING = 1;

new Parser().parse(readFileSync(process.argv[2], "utf8")).then(({ document, diagnostics }) => {
  const faults = diagnostics.filter((each) => each.severity <= WARNING);
  const channels = document ? document.channels().all() : [];
  console.log(JSON.stringify({
    faults: faults.map((each) => `${each.path.join("/")}: ${each.message}`),
    addresses: channels.map((channel) => channel.address()),
  }));
});
