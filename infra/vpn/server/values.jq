# Turns the parameters into { privateKey, settings, users }. Their values go into files that pppd and nft obey,
# so each has to have the form of plain data. An error names the parameter, and never its value.
def like($pattern): type == "string" and test("\\A(?:\($pattern))\\z");
def whole($least; $most): type == "number" and . >= $least and . <= $most and (tostring | like("[0-9]+"));
# Exactly what wg takes, because it prints a key that it refuses.
def key: like("[A-Za-z0-9+/]{42}[AEIMQUYcgkosw048]=");
def address: type == "string" and (. + "." | like("((25[0-5]|(2[0-4]|1[0-9]|[1-9])?[0-9])\\.){4}"));

def server: .privateKey | key;
def settings:
  (.dnsServers | all(address)) and (.ports | all(whole(1; 65535))) and (.mtu | whole(576; 1440))
  and (.idleMinutes | whole(0; 100000)) and (.probeKey | key);
def user:
  (.user | like("[A-Za-z0-9][A-Za-z0-9_.-]*"))
  and (.pptp | . == null or ((.password | like("(?!@)[ -~]+")) and (.address | address)))
  and (.wireguard | . == null or ((.publicKey | key) and (.address | address)));

def checked(valid): (.Value | try fromjson catch null) as $value
  | if $value | try valid catch false then $value else "\(.Name) is not as Pulumi wrote it\n" | halt_error(1) end;
def one($name; valid):
  map(select(.Name == "\($path)/\($name)"))[0] // ("\($path)/\($name) is missing\n" | halt_error(1)) | checked(valid);

{
  privateKey: one("server"; server).privateKey,
  settings: one("settings"; settings),
  users: map(select(.Name | startswith("\($path)/users/")) | checked(user)),
}
