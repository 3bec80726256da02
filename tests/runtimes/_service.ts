// A service that uses the parser, XPath and the client, wherever it runs.
import { parse, RpcServer, XmlRpcClient } from "../../mod.ts";

export default new RpcServer({
  xmlrpc: { nil: true },
  methods: {
    echo: (value) => value,
    find: (xml, xpath) => parse(xml).findValue(xpath),
    relay: (url, value) => new XmlRpcClient(url, { nil: true, gzip: true }).call("echo", value),
  },
});
