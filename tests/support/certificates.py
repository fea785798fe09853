"""A throwaway certificate authority."""

import ssl

import trustme


class Certificates:
    """`server`, `client` and `trust` are ``tls`` tables; the last has no certificate of its own."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self._authority = trustme.CA()
        self.ca_file = str(folder / "ca.pem")
        self._authority.cert_pem.write_to_path(self.ca_file)
        self.trust = {"ca_file": self.ca_file}
        self.server = self._issue(folder / "server", "127.0.0.1")
        self.client = self._issue(folder / "client", "client.test") | self.trust

    def _issue(self, stem, host):
        issued = self._authority.issue_cert(host, common_name=host)
        files = {"cert_file": f"{stem}.pem", "key_file": f"{stem}.key"}
        issued.cert_chain_pems[0].write_to_path(files["cert_file"])
        issued.private_key_pem.write_to_path(files["key_file"])
        return files

    def server_context(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.server["cert_file"], self.server["key_file"])
        return context

    def client_context(self, *, with_certificate=False):
        context = ssl.create_default_context(cafile=self.ca_file)
        if with_certificate:
            context.load_cert_chain(self.client["cert_file"], self.client["key_file"])
        return context
