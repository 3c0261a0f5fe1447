// A QuickFIX initiator that knows nothing of the venue. Usage: initiator SETTINGS
//
// It reads one command a line, for the session with that SenderCompID:
//   COMP_ID send FIELDS   sends the fields, which begin with MsgType and each end in SOH
//   COMP_ID skip N        leaves N outgoing numbers unused
//   COMP_ID rewind N      forgets what it has received from number N on
//   COMP_ID logout        logs out, and stays away
//   COMP_ID drop          closes the connection with no Logout, and stays away
//   COMP_ID forget        empties its store, while it is away
//   COMP_ID logon         comes back
// and prints one line for each event: "COMP_ID in|out MESSAGE", "COMP_ID logon" or "COMP_ID logout".
// A message is printed as "in" only once it has passed the engine's validation.

#include <poll.h>

#include <cstdio>
#include <iostream>
#include <map>
#include <sstream>
#include <string>

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketInitiator.h>

class Printer : public FIX::Application {
  using Id = const FIX::SessionID&;

  void onCreate(Id) override {}
  void onLogon(Id id) override { print(id, "logon "); }
  void onLogout(Id id) override { print(id, "logout "); }
  void toAdmin(FIX::Message& message, Id id) override { print(id, "out " + message.toString()); }
  void toApp(FIX::Message& message, Id id) noexcept override { toAdmin(message, id); }
  void fromAdmin(const FIX::Message& message, Id id) noexcept override { print(id, "in " + message.toString()); }
  void fromApp(const FIX::Message& message, Id id) noexcept override { fromAdmin(message, id); }

  void print(Id id, const std::string& event) {
    std::cout << id.getSenderCompID().getValue() << ' ' << event << std::endl;
  }
};

// It can be told to connect now, so that no test waits for the ReconnectInterval.
struct Initiator : FIX::SocketInitiator {
  using FIX::Initiator::connect;
  using FIX::SocketInitiator::SocketInitiator;
};

static FIX::Message parse(FIX::Session& session, const std::string& fields) {
  const auto& id = session.getSessionID();
  const auto& dictionaries = session.getDataDictionaryProvider();
  const auto& transport = dictionaries.getSessionDataDictionary(id.getBeginString());
  const auto& application =
      id.isFIXT() ? dictionaries.getApplicationDataDictionary(session.getSenderDefaultApplVerID()) : transport;
  const auto text = "8=" + id.getBeginString().getValue() + "\0019=0\001" + fields + "10=000\001";
  return FIX::Message(text, transport, application, false);
}

static void obey(Initiator& initiator, FIX::Session& session, const std::string& command, const std::string& argument) {
  if (command == "send") {
    auto message = parse(session, argument);
    session.send(message);
  } else if (command == "skip") {
    session.setNextSenderMsgSeqNum(session.getExpectedSenderNum() + std::stoi(argument));
  } else if (command == "rewind") {
    session.setNextTargetMsgSeqNum(std::stoi(argument));
  } else if (command == "logout") {
    session.logout();
  } else if (command == "drop") {
    session.logout();
    session.disconnect();
  } else if (command == "forget") {
    const_cast<FIX::MessageStore*>(session.getStore())->reset();
  } else if (command == "logon") {
    initiator.poll();  // It takes a round to forget a closed socket.
    session.logon();
    initiator.connect();
  } else {
    throw std::invalid_argument("unknown command " + command);
  }
}

static bool has_input() {
  pollfd input{fileno(stdin), POLLIN, 0};
  return poll(&input, 1, 2) > 0;
}

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: initiator SETTINGS\n";
    return 2;
  }
  std::setvbuf(stdin, nullptr, _IONBF, 0);  // A buffer would hide lines from `has_input`.
  FIX::SessionSettings settings(argv[1]);
  Printer printer;
  FIX::FileStoreFactory stores(settings);
  Initiator initiator(printer, stores, settings);
  std::map<std::string, FIX::Session*> sessions;
  for (const auto& id : settings.getSessions()) {
    sessions[id.getSenderCompID().getValue()] = FIX::Session::lookupSession(id);
  }

  // One thread does it all, since a connection cannot safely be dropped from another.
  for (std::string line;;) {
    initiator.poll();
    if (!has_input()) continue;
    if (!std::getline(std::cin, line)) break;
    std::istringstream words(line);
    std::string comp_id, command, argument;
    std::getline(words >> comp_id >> command >> std::ws, argument);
    obey(initiator, *sessions.at(comp_id), command, argument);
  }
  for (const auto& entry : sessions) entry.second->logout();
  while (initiator.isLoggedOn()) {
    initiator.poll();
    poll(nullptr, 0, 2);
  }
}
