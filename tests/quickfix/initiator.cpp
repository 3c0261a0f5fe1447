// A QuickFIX initiator that knows nothing of the venue. Usage: initiator SETTINGS
//
// It reads one command a line, for the session with that SenderCompID:
//   COMP_ID send FIELDS   sends the fields, which begin with MsgType and each end in SOH
//   COMP_ID skip N        leaves N outgoing numbers unused
//   COMP_ID rewind N      forgets what it has received from number N on
// and prints one line for each event: "COMP_ID in|out MESSAGE", "COMP_ID logon" or "COMP_ID logout".
// A message is printed as "in" only once it has passed the engine's validation.

#include <iostream>
#include <map>
#include <mutex>
#include <string>

#include <quickfix/Application.h>
#include <quickfix/FileLog.h>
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
    std::lock_guard<std::mutex> lock(mutex_);
    std::cout << id.getSenderCompID().getValue() << ' ' << event << std::endl;
  }

  std::mutex mutex_;
};

static void obey(FIX::Session& session, const std::string& command, const std::string& argument) {
  if (command == "send") {
    const auto& version = session.getSessionID().getBeginString();
    const auto& dictionary = session.getDataDictionaryProvider().getSessionDataDictionary(version);
    FIX::Message message("8=" + version.getValue() + "\0019=0\001" + argument + "10=000\001", dictionary, false);
    session.send(message);
  } else if (command == "skip") {
    session.setNextSenderMsgSeqNum(session.getExpectedSenderNum() + std::stoi(argument));
  } else if (command == "rewind") {
    session.setNextTargetMsgSeqNum(std::stoi(argument));
  } else {
    throw std::invalid_argument("unknown command " + command);
  }
}

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: initiator SETTINGS\n";
    return 2;
  }
  std::cin.tie(nullptr);  // Reading must not flush std::cout behind the printer's lock.
  FIX::SessionSettings settings(argv[1]);
  Printer printer;
  FIX::FileStoreFactory stores(settings);
  FIX::FileLogFactory logs(settings);
  FIX::SocketInitiator initiator(printer, stores, settings, logs);
  std::map<std::string, FIX::Session*> sessions;
  for (const auto& id : settings.getSessions()) {
    sessions[id.getSenderCompID().getValue()] = FIX::Session::lookupSession(id);
  }

  initiator.start();
  std::string comp_id, command, argument;
  while (std::cin >> comp_id >> command >> std::ws && std::getline(std::cin, argument)) {
    obey(*sessions.at(comp_id), command, argument);
  }
  initiator.stop();
}
